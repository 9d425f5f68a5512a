/** `import()`. The build keeps this in a file of its own, since code that comes from V8's cache cannot import. */
export function importModule(url: string): Promise<Record<string, unknown>> {
  return import(url);
}
