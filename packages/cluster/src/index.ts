export { countCpus, countMemoryMb, defaultMaxAgents, type NodeInfo, VisorError } from '@taskvisor/core';
export type { CodeStore } from './control/code-store.js';
export { type ControlPlane, type ControlPlaneOptions, openControlPlane } from './control/control-plane.js';
export { isLabelKey, isLabelValue, isNodeName, MAX_LABELS, type Member } from './control/member.js';
export { natsPermissions, natsUser } from './control/subjects.js';
export { formatAddress, isHost, isPort, parseAddress } from './trust/address.js';
export { visorHome } from './trust/home.js';
export { forgetCluster, isClusterName, readSavedCluster, saveCluster } from './trust/saved-clusters.js';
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
