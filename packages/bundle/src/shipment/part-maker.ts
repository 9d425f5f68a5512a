import { digestOf } from '../digest.js';
import { attributesPlan, hasAttributes } from './attributes.js';
import type { DigestCache } from './digest-cache.js';
import { makePart, type Part, partOf } from './part-writer.js';
import type { Plan } from './plan.js';

export interface PlacedPart {
  part: Part;
  at: string;
}

/** Makes the parts of these plans, and those that list their files' modes and times. */
export async function makeParts(plans: readonly Plan[], cache: DigestCache): Promise<PlacedPart[]> {
  const made: (PlacedPart & { plan: Plan })[] = [];
  for (const plan of plans) made.push({ ...(await place(plan, cache)), plan });
  const placed: PlacedPart[] = [...made];
  // The packages' list is long, and must not be sent again for each edit of the program.
  for (const isOfPackages of [true, false]) {
    const listed = made.filter(({ part, plan }) => part.isOfPackages === isOfPackages && hasAttributes(plan));
    if (listed.length === 0) continue;
    const isKnown = listed.every(({ plan }) => plan.known?.key !== undefined);
    const key = isKnown ? digestOf(JSON.stringify(listed.map(({ plan, at }) => [plan.known?.key, at]))) : undefined;
    placed.push(await place(attributesPlan(listed, isOfPackages, key), cache));
  }
  cache.save();
  return placed;
}

async function place(plan: Plan, cache: DigestCache): Promise<PlacedPart> {
  const key = plan.known?.key;
  const [digest, bytes] = (key && cache.get(key))?.split(' ') ?? [];
  const part =
    digest === undefined
      ? await makePart(plan.label, plan.files)
      : partOf(
          { label: plan.label, digest, bytes: Number(bytes) },
          () => plan.files,
          () => cache.discard(),
        );
  if (key !== undefined) cache.set(key, `${part.digest} ${part.bytes}`);
  return { part: { ...part, isOfPackages: plan.isOfPackages === true }, at: plan.at };
}
