const HOST_VARIABLES = /^(PATH|HOME|TMPDIR|TZ|LANG|LC_.*|NODE_EXTRA_CA_CERTS)$/;
const WINDOWS_VARIABLES = /^(PATH|PATHEXT|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|TEMP|TMP|USERPROFILE)$/i;
// Node, or the system's loader, reads these before any of our code runs.
const START_VARIABLES =
  /^(NODE_(OPTIONS|PATH|DEBUG|EXTRA_CA_CERTS|ICU_DATA|NO_WARNINGS|PENDING_DEPRECATION|PRESERVE_SYMLINKS|USE_\w+)|(UV|LD|DYLD|OPENSSL|SSL_CERT|MALLOC|LC)_\w+|LANG)$/;

/** Those of a job's variables that come too late once a process runs. */
export function startVariables(env: Record<string, string>): string[] {
  return Object.keys(env).filter((name) => START_VARIABLES.test(name));
}

/** All that an agent sees: a few variables of its own host, and those that the master passed on. */
export function agentEnvironment(passed: Record<string, string>): Record<string, string> {
  const own = Object.keys(process.env).filter(
    (name) => HOST_VARIABLES.test(name) || (process.platform === 'win32' && WINDOWS_VARIABLES.test(name)),
  );
  return { ...pickVariables(own), ...passed };
}

/** The named variables of this process, less those that are not set. */
export function pickVariables(names: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    names.flatMap((name) => (process.env[name] === undefined ? [] : [[name, process.env[name]]])),
  );
}
