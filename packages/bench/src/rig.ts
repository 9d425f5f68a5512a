import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Every contender gets this many workers. */
export const WORKERS = 2;

const CLI_FILE = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));

/** Runs a program under `visor run`, in threads if there is no token, and gives its stdout. */
export async function visorRun(program: string, token: string | undefined, args: string[] = []): Promise<string> {
  const env = { ...process.env, VISOR_CLUSTER: token, VISOR_AGENTS: String(WORKERS) };
  return (await promisify(execFile)(process.execPath, [CLI_FILE, 'run', sourceFile(program), ...args], { env })).stdout;
}

export function sourceFile(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}
