const HOST_VARIABLES = /^(PATH|HOME|TMPDIR|TZ|LANG|LC_.*|NODE_EXTRA_CA_CERTS)$/;
const WINDOWS_VARIABLES = /^(PATH|PATHEXT|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|TEMP|TMP|USERPROFILE)$/i;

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
