export type { CodeStore } from './code/code-store.js';
export { siblingsOf } from './code/siblings.js';
export { invalidateShipment, uploader } from './code/upload.js';
export { renewCodeInUse } from './compose/code-renewal.js';
export { type ControlPlane, openControlPlane } from './compose/control-plane.js';
export { type DetachedAccess, detachJob, type MasterSetup, readMasterSetup } from './compose/detach.js';
export { type NodeStatus, Operator, type SilentNodeStatus } from './compose/operator.js';
export { startSettings } from './compose/start-settings.js';
export {
  type MasterMessage,
  postControl,
  readControl,
  type VisorMessage,
  type VisorNotice,
} from './launch/control-messages.js';
export { KeyExchange } from './launch/key-exchange.js';
export {
  grantJob,
  type JobCredential,
  type Launch,
  newJobId,
  signLaunch,
  verifyLaunch,
} from './launch/launch-command.js';
export { unseal } from './launch/sealing.js';
export { type Addressed, type CommandReply, isOrder } from './launch/signed-command.js';
export type { AgentOrder, AgentSettings, AgentSetup } from './launch/visor-pipes.js';
export { hasFeature } from './membership/features.js';
export {
  type ClusterMember,
  isLabelKey,
  isLabelValue,
  isNodeName,
  MAX_CODE_IN_USE,
  MAX_LABELS,
  type MemberStatus,
} from './membership/member.js';
export { compareNames } from './membership/name-order.js';
export { type SilentMember, silenceError } from './membership/silent-member.js';
export { usableMembers } from './membership/usable-members.js';
export { Connection } from './nats/connection.js';
export { apiErrorOf, meaningOfRefusal, refusalOf } from './nats/failures.js';
export { ID_IN_FLIGHT, NO_STREAM } from './nats/jetstream-answers.js';
export {
  comparesTooEarly,
  divergesOnRefusals,
  evictsWhenNearlyFull,
  isClustered,
  messageBytes,
  readsMayLag,
  replaysWrongly,
} from './nats/server-traits.js';
export { retryAfterStalls } from './nats/stalls.js';
export { openStoreMonitor, type StoreMonitor } from './nats/store-monitor.js';
export { purgeSubject } from './nats/subject-purge.js';
export { natsPermissions, natsUser, subjectKey } from './nats/subjects.js';
export { type JobBoard, openJobBoard } from './records/job-board.js';
export { type LogEntry, LogWriter } from './records/job-log.js';
export {
  endJobRecord,
  type JobRecord,
  type JobState,
  MAX_LISTED,
  newJobRecord,
  withFailure,
} from './records/job-record.js';
export type { JobStatus } from './records/job-status.js';
export type { KillResult } from './records/kill-result.js';
export {
  decodeLastReport,
  encodeLastReport,
  type LastReport,
  NATS_ALONE_MS,
  storeLastReport,
  storeOrHandOver,
  waitForMasterToLeave,
} from './records/last-report.js';
export { type DetachOrder, type Order, verifyOrder } from './records/orders.js';
export { isKillOrder, readKill, watchKills } from './records/stored-kill.js';
export { KEEP_ALIVE_MS, type MeshPort, openMeshPort } from './relay/mesh-port.js';
export { Relay, type RelayLane } from './relay/relay.js';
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
