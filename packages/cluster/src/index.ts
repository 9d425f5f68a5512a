export { serveProcess } from './agent/serve-process.js';
export type { AgentOrder, AgentSetup } from './agent/visor-pipes.js';
export { renewCodeInUse } from './control/code-renewal.js';
export { type ControlPlane, openControlPlane } from './control/control-plane.js';
export {
  isLabelKey,
  isLabelValue,
  isNodeName,
  MAX_CODE_IN_USE,
  MAX_LABELS,
  type Member,
  type MemberStatus,
} from './control/member.js';
export { openStoreMonitor, type StoreMonitor } from './control/store-monitor.js';
export { natsPermissions, natsUser } from './control/subjects.js';
export { type ClusterJob, openClusterJob } from './job/cluster-job.js';
export {
  type MasterMessage,
  postControl,
  readControl,
  type VisorMessage,
  type VisorNotice,
} from './job/control-messages.js';
export { type DetachedAccess, detachJob, type MasterSetup, readMasterSetup } from './job/detach.js';
export { KeyExchange } from './job/key-exchange.js';
export { type Launch, verifyLaunch } from './job/launch-command.js';
export { type MeshPort, openMeshPort } from './job/mesh-port.js';
export { unseal } from './job/sealing.js';
export { type Addressed, type CommandReply, isOrder } from './job/signed-command.js';
export { type LogEntry, LogWriter } from './operate/job-log.js';
export { endJobRecord, type JobRecord, type JobState, newJobRecord, withFailure } from './operate/job-record.js';
export type { JobStatus } from './operate/job-status.js';
export { decodeLastReport, type LastReport, storeLastReport, waitForMasterToLeave } from './operate/last-report.js';
export { type NodeStatus, Operator, type SilentNodeStatus } from './operate/operator.js';
export { type DetachOrder, type Order, verifyOrder } from './operate/orders.js';
export { watchKills } from './operate/stored-kill.js';
export { Relay } from './relay/relay.js';
export { ClusterStore } from './store/cluster-store.js';
export { serveQueues } from './store/queues/queue-server.js';
export { formatAddress, isHost, isPort, parseAddress } from './trust/address.js';
export { nodeKeyOf, publicKeyText, signCharter } from './trust/charter.js';
export { type ExternalNats, type NatsLogin, parseNatsUrls, readNatsCreds } from './trust/external-nats.js';
export { visorHome } from './trust/home.js';
export {
  forgetCluster,
  isClusterName,
  readSavedCluster,
  saveCluster,
  savedClusterFile,
  savedClusterNames,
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
