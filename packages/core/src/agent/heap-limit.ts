// V8's space for new objects comes on top of the limit. By default it is at most this large.
const YOUNG_MB = 200;

/** A warning, if this agent's heap may grow well past `memoryMb`: some flags of V8 override that limit. */
export async function checkHeapLimit(memoryMb: number): Promise<string | undefined> {
  const { getHeapStatistics } = await import('node:v8');
  const limitMb = Math.round(getHeapStatistics().heap_size_limit / 2 ** 20);
  if (limitMb <= memoryMb + YOUNG_MB) return undefined;
  return (
    `memoryMb is ${memoryMb}, but the heap of an agent may grow to ${limitMb} MB. Remove the flag that sets the ` +
    "heap's size, such as --max-heap-size, from NODE_OPTIONS or from the command line of node."
  );
}
