import { onTestFinished } from 'vitest';
import * as agents from './agents.js';

export async function readAll(group) {
  const messages = [];
  for await (const message of group) messages.push(message);
  return messages;
}

export const typesFrom = (messages, id) => messages.filter(({ from }) => from === id).map(({ type }) => type);
export const valuesOf = async (group) => (await group.done()).map((end) => (end.ok ? end.value : end.error));

/** A job for the whole suite, and ways to start groups in it that end with the test. */
export function groupRig(mode) {
  const cluster = mode.share(agents.ENTRY, { agents: 1 });

  async function spawn(definition, options) {
    const group = await cluster().spawn(definition, options);
    onTestFinished(() => group.kill());
    return group;
  }

  /** A group, and a way to call a method of `self` in one of its agents. */
  async function puppets(count) {
    const group = await spawn(agents.puppet, { agents: count });
    async function call(id, ...words) {
      await group.send(id, 'call', words);
      const { body } = await group.receive('answer', { from: id });
      if (body.error) throw body.error;
      return body.value;
    }
    async function end(id) {
      await group.send(id, 'call', ['return']);
      await group.receive('stopped', { from: id });
    }
    return { group, call, end };
  }

  return { cluster, spawn, puppets };
}
