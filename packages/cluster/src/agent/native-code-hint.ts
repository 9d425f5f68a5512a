import { basename } from 'node:path';
import { platformName } from '@taskvisor/base';
import { builtFor } from './binary-platform.js';
import type { Machines } from './machines.js';

// Each package words its failure to load in its own way.
const FAILED_TO_LOAD = /\bload|binding|binary|native|platform|architecture|cannot find|support|install|resolve/i;
// Those of `bindings`, `node-gyp-build` and `node-pre-gyp`, of a failed `dlopen` that was wrapped, and of a shell.
const NO_NATIVE_CODE =
  /locate the bindings file|No native build was found|Cannot find module '[^']*\.node'|invalid ELF header|NODE_MODULE_VERSION|Exec format error|cannot execute binary file/i;

/** For a package or an addon whose native code is missing, or was built for another platform or version of Node. */
export function nativeCodeHint(error: NodeJS.ErrnoException, machines: Machines): string | undefined {
  return siblingHint(error, machines) ?? buildHint(error, machines);
}

function siblingHint(error: Error, { node, platform, origin }: Machines): string | undefined {
  const isFrom = (name: string): boolean =>
    String(error.stack).replaceAll('\\', '/').includes(`/node_modules/${name}/`) && FAILED_TO_LOAD.test(error.message);
  const gap = origin.gaps.find((one) => isFrom(one.package));
  const [here, there] = [platformName(platform), platformName(origin.platform)];
  const guessed = here === there ? undefined : origin.guessed?.find(isFrom);
  if (guessed === undefined) return gap && `Node ${node} lacks a part of this package. ${gap.text}`;
  return (
    `Node ${node} is ${here}, but its visor is too old to say so, and was sent ${guessed} for ${there}. ` +
    `Upgrade Taskvisor on ${node} and start its visor again. Nothing has to be installed in the project.`
  );
}

function buildHint(
  error: NodeJS.ErrnoException,
  { node, platform, nodeVersion, origin }: Machines,
): string | undefined {
  const [here, there] = [platformName(platform), platformName(origin.platform)];
  const isAlike = here === there && platform.abi === origin.platform.abi;
  const isSuspect = !isAlike && (error.code === 'ENOEXEC' || NO_NATIVE_CODE.test(error.message));
  if (error.code !== 'ERR_DLOPEN_FAILED' && !isSuspect) return undefined;

  const file = /(?:^|[\s'"(])(\/[^'"\n:]*?\.node)\b/.exec(error.message)?.[1];
  const owner = file && /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file)?.[1];
  const addon = file === undefined ? 'This native code' : `The addon ${basename(file)}${owner ? ` of ${owner}` : ''}`;
  const built = file === undefined ? undefined : builtFor(file);
  const isForeign = built !== undefined && built !== `${platform.os}-${platform.cpu}`;
  const source = isForeign
    ? `It was built for ${built}.`
    : `It comes from ${there} with Node.js ${origin.nodeVersion} (ABI ${origin.platform.abi}).`;
  const what = `${addon} cannot load on node ${node}, which is ${here} with Node.js ${nodeVersion} (ABI ${platform.abi}).`;
  const rebuild =
    file !== undefined && !owner ? 'build the addon again' : `run "npm rebuild${owner ? ` ${owner}` : ''}"`;
  const major = nodeVersion.split('.')[0];
  if (!isForeign && here === there && (!isAlike || error.message.includes('NODE_MODULE_VERSION'))) {
    return `${what} ${source} Switch to Node.js ${major}, ${rebuild}, and start the job again.`;
  }
  return (
    `${what} ${source} What is built on install fits only a system like its own. On a machine or in a container ` +
    `like the node, with Node.js ${major}, install the project, ${rebuild}, and start the job from there.`
  );
}
