export { type Installed, installShipment, trimCache } from '@taskvisor/bundle';
export {
  agentEnvironment,
  countCpus,
  countMemoryMb,
  defaultMaxAgents,
  type NodeInfo,
  VisorError,
} from '@taskvisor/core';
export { serveProcess } from './agent/serve-process.js';
export {
  type AgentOrder,
  type AgentSetup,
  LAST_WORDS_FD,
  MAX_LAST_WORDS_BYTES,
  WATCHDOG_FD,
} from './agent/visor-pipes.js';
export type { CodeStore } from './control/code-store.js';
export { type ControlPlane, type ControlPlaneOptions, openControlPlane } from './control/control-plane.js';
export { isLabelKey, isLabelValue, isNodeName, MAX_LABELS, type Member } from './control/member.js';
export { natsPermissions, natsUser } from './control/subjects.js';
export { type ClusterLauncherOptions, openClusterLauncher } from './job/cluster-launcher.js';
export {
  type MasterMessage,
  type ProcessExit,
  postControl,
  readControl,
  type VisorMessage,
} from './job/control-messages.js';
export { KeyExchange } from './job/key-exchange.js';
export { grantJob, type Launch, type LaunchReply, signLaunch, verifyLaunch } from './job/launch-command.js';
export { formatAddress, isHost, isPort, parseAddress } from './trust/address.js';
export { visorHome } from './trust/home.js';
export {
  forgetCluster,
  isClusterName,
  readSavedCluster,
  saveCluster,
  savedClusterFile,
} from './trust/saved-clusters.js';
export { readStateFile, unusableState, writeSecretFile, writeStateFile } from './trust/state-file.js';
export {
  formatToken,
  type NodeToken,
  type OperatorToken,
  parseToken,
  TOKEN_FIELD_BYTES,
  type Token,
} from './trust/token.js';
export { readNodeToken, readOperatorToken, resolveOperatorToken } from './trust/token-source.js';
