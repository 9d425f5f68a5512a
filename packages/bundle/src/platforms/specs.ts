const NAME = /^(@\w[\w.-]*\/)?\w[\w.-]*$/;
const VERSION = /^\d+\.\d+\.\d+([-+][\w.+-]+)?$/;

/**
 * The package in the registry that a dependency means, with its version if that is exact. Undefined for a path, a URL
 * or a name that npm would not take.
 */
export function parseSpec(name: string, spec: unknown): { name: string; version: string | undefined } | undefined {
  if (typeof spec !== 'string' || !NAME.test(name)) return undefined;
  const [, realName = name, range = spec] = /^npm:(.[^@]*)@(.*)$/.exec(spec) ?? [];
  if (!NAME.test(realName) || /[:/]/.test(range)) return undefined;
  return { name: realName, version: isVersion(range) ? range : undefined };
}

export function isVersion(text: unknown): text is string {
  return typeof text === 'string' && VERSION.test(text);
}
