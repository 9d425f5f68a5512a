import { getEnvironmentData, isMainThread, setEnvironmentData, threadId } from 'node:worker_threads';

/** `agent`, or else the id of the process that loaded Taskvisor as a master. Children inherit it. */
const ROLE = 'VISOR_ROLE';
// Threads inherit this even if they are given an environment of their own.
const FIRST_THREAD = 'taskvisor.firstThread';

/** Marks an agent from its start, so that code which is preloaded there knows. */
export const AGENT_ROLE: Readonly<Record<string, string>> = { [ROLE]: 'agent' };

/**
 * For top-level code that must run once. It is false in agents, in the threads and processes that they start, and in
 * the threads and forks of a master.
 */
export let isMaster: boolean = !isStartedByProgram();

if (getEnvironmentData(FIRST_THREAD) === undefined) setEnvironmentData(FIRST_THREAD, threadId);
if (isMainThread && process.env[ROLE] !== 'agent') process.env[ROLE] = String(process.pid);

/** Called before the program is loaded. */
export function becomeAgent(): void {
  isMaster = false;
  Object.assign(process.env, AGENT_ROLE);
}

/** Called before the program is loaded, in a process that was started to be its master, by whomever. */
export function becomeMaster(): void {
  isMaster = true;
  process.env[ROLE] = String(process.pid);
}

function isStartedByProgram(): boolean {
  const isLaterThread = (getEnvironmentData(FIRST_THREAD) ?? threadId) !== threadId;
  // A child with no channel is a command, such as a program that a test starts.
  const isFork = process.send !== undefined && process.env[ROLE] === String(process.ppid);
  return process.env[ROLE] === 'agent' || isLaterThread || isFork;
}
