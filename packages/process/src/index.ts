export { type AgentExit, explainExit, extendTail, type ProcessExit } from './agent-exit.js';
export { agentEnvironment, pickVariables } from './environment.js';
export { die } from './exit-note.js';
export { countCpus, countMemoryMb, currentPlatform, defaultMaxAgents } from './machine.js';
export { CHANNEL_FD } from './pipes.js';
export { parseAnswer, type WatchdogQuestion } from './questions.js';
export { type Claim, Scoreboard, sharedNowMs, type TakenBack, WATCHDOG_INTERVAL_MS } from './scoreboard.js';
export { startWatchdog, takeOverProcess } from './take-over.js';
export { killGroup, type ProcessEvents, WatchedProcess } from './watched-process.js';
