/**
 * The code of an error that Taskvisor raises, or of a sample that failed. The reference, `docs/errors.md`, gives the
 * cause and remedy of each, under the same groups.
 */
export type ErrorCode =
  | ProgramCode
  | ValueCode
  | LoopCode
  | CheckpointCode
  | AgentCode
  | ServiceCode
  | StoreCode
  | NodeCode
  | ClusterCode
  | RefusalCode
  | LinkCode
  | CommandCode
  | ServerCode
  | ListCode
  | ResultFileCode
  | SampleCode
  | InternalCode;

type ProgramCode =
  | 'BAD_OPTION'
  | 'BAD_DEFINITION'
  | 'DUPLICATE_NAME'
  | 'UNKNOWN_DEFINITION'
  | 'CONNECT_IN_AGENT'
  | 'NO_MAIN'
  | 'UNSUPPORTED_ENGINE'
  | 'RUNTIME_BUNDLED'
  | 'NOT_BUILT'
  | 'PROGRAM_NOT_FOUND'
  | 'PROGRAM_INVALID'
  | 'PROGRAM_FAILED'
  | 'FILE_NOT_FOUND'
  | 'BAD_DOTENV'
  | 'PACKAGE_NOT_FOUND'
  | 'PLUG_AND_PLAY'
  | 'PROGRAM_TOO_LARGE'
  | 'CODE_TOO_LARGE'
  | 'BAD_SHIPMENT'
  | 'CODE_MISSING'
  | 'CLUSTER_CLOSED';

type ValueCode = 'VALUE_NOT_SENDABLE' | 'VALUE_TOO_LARGE' | 'VALUE_TOO_DEEP' | 'BAD_VALUE';

type LoopCode =
  | 'TASK_FAILED'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'CANCELLED'
  | 'LOOP_STOPPED'
  | 'TOO_MANY_RESULTS'
  | 'BAD_ITEMS'
  | 'BAD_RANGE'
  | 'NOT_SORTED'
  | 'BAD_COMPARE';

type CheckpointCode =
  | 'NOT_A_CHECKPOINT'
  | 'CHECKPOINT_TOO_NEW'
  | 'CHECKPOINT_IN_USE'
  | 'CHECKPOINT_DAMAGED'
  | 'CHECKPOINT_DISK_FULL'
  | 'CHECKPOINT_FAILED';

type AgentCode =
  | 'AGENT_DIED'
  | 'AGENT_ENDED'
  | 'AGENT_KILLED'
  | 'SHUTDOWN'
  | 'TOO_MANY_AGENTS'
  | 'CANNOT_START'
  | 'BAD_MESSAGE_TYPE'
  | 'MAILBOX_FULL'
  | 'SEND_OVERFLOW'
  | 'DEADLOCK'
  | 'COLLECTIVE_MISMATCH'
  | 'COLLECTIVE_FAILED';

type ServiceCode =
  | 'CALL_LOST'
  | 'SERVICE_UNAVAILABLE'
  | 'REPLICA_STUCK'
  | 'SERVICE_STOPPED'
  | 'HUNG_UP'
  | 'UNKNOWN_SERVICE'
  | 'UNKNOWN_METHOD'
  | 'NOT_A_STREAM'
  | 'NOT_IN_A_CALL'
  | 'TOO_MANY_CALLS'
  | 'SECRET_REQUIRED'
  | 'WRONG_SECRET'
  | 'BAD_ADDRESS'
  | 'ADDRESS_IN_USE'
  | 'LISTEN_FAILED'
  | 'BAD_HANDSHAKE'
  | 'PROTOCOL_MISMATCH';

type StoreCode =
  | 'STORE_FULL'
  | 'OUTBOX_FULL'
  | 'STORE_REFUSED'
  | 'STORE_FAILED'
  | 'STORE_TOO_NEW'
  | 'BAD_STORE'
  | 'READ_ONLY'
  | 'SNAPSHOT_FAILED';

type NodeCode =
  | 'NO_NODES'
  | 'NO_MATCHING_NODE'
  | 'NODE_UNREACHABLE'
  | 'NODE_LOST'
  | 'LINK_LOST'
  | 'NODES_LOST'
  | 'PLATFORM_NOT_COVERED'
  | 'UPGRADE_NEEDED';

type ClusterCode =
  | 'UNKNOWN_CLUSTER'
  | 'BAD_TOKEN'
  | 'WRONG_TOKEN'
  | 'TOKEN_REFUSED'
  | 'TOKEN_VERSION'
  | 'CLUSTER_UNREACHABLE'
  | 'WRONG_CLUSTER'
  | 'NATS_REFUSED'
  | 'NATS_UNTRUSTED'
  | 'NO_JETSTREAM'
  | 'BAD_STATE'
  | 'STATE_VERSION';

type RefusalCode =
  | 'JOB_KILLED'
  | 'TOO_MANY_JOBS'
  | 'COMMAND_TOO_LARGE'
  | 'VISOR_STOPPING'
  | 'WRONG_TARGET'
  | 'STALE_EPOCH'
  | 'REPLAYED'
  | 'BAD_SIGNATURE'
  | 'BAD_COMMAND'
  | 'BAD_EXCHANGE_KEY';

type LinkCode =
  | 'LINK_CLOSED'
  | 'LINK_SILENT'
  | 'CONNECTION_CLOSED'
  | 'HANDSHAKE_FAILED'
  | 'BAD_FRAME'
  | 'BAD_PREAMBLE'
  | 'WRONG_NODE'
  | 'WRONG_KEY'
  | 'UNKNOWN_JOB'
  | 'UNKNOWN_AGENT'
  | 'VISOR_GONE';

type CommandCode = 'BAD_FLAG' | 'BAD_NAME' | 'JOB_ENDED' | 'UNKNOWN_NODE' | 'NO_CLUSTER' | 'ROTATION_PENDING';

type ServerCode =
  | 'ALREADY_RUNNING'
  | 'NAME_TAKEN'
  | 'BAD_MEMBER'
  | 'PORT_IN_USE'
  | 'CANNOT_LISTEN'
  | 'BAD_CREDS'
  | 'NATS_MISSING'
  | 'NATS_FAILED'
  | 'NATS_TOO_OLD'
  | 'DISK_FULL'
  | 'VISOR_FAILED'
  | 'NEEDS_ROOT'
  | 'NO_SYSTEMD'
  | 'NO_SERVICE'
  | 'SERVICE_EXISTS'
  | 'SERVICE_FAILED';

type ListCode =
  | 'NO_URLS'
  | 'BAD_URL'
  | 'LIST_NOT_FOUND'
  | 'LIST_UNREADABLE'
  | 'LIST_TOO_LARGE'
  | 'SITEMAP_INDEX'
  | 'NO_SUCH_COLUMN'
  | 'AMBIGUOUS_COLUMN'
  | 'TOO_MANY_SAMPLES';

type ResultFileCode =
  | 'RESULT_FILE_TYPE'
  | 'RESULT_FILE_UNWRITABLE'
  | 'RESULT_FILE_BUSY'
  | 'RESULT_FILE_COLUMNS'
  | 'RESULT_FILE_EDITED'
  | 'RESULT_FILE_FULL'
  | 'RESULT_FILE_NEWER'
  | 'RESULT_FILE_UNREADABLE'
  | 'NOT_A_REPORT'
  | 'REPORT_DAMAGED'
  | 'REPORT_TOO_NEW';

type SampleCode =
  | 'UNSUPPORTED_PROTOCOL'
  | 'BAD_REDIRECT'
  | 'TOO_MANY_REDIRECTS'
  | 'WRONG_IP_FAMILY'
  | 'UNEXPECTED_STATUS'
  | 'TEXT_MISSING'
  | 'REQUEST_FAILED'
  | 'NOT_MEASURED'
  | 'REGION_DOWN'
  | 'NODE_DOWN';

/** These never reach a user, so the reference leaves them out. */
type InternalCode =
  // Answers of the relay, of which only the text goes into NODE_UNREACHABLE.
  | 'RELAY_FAILED'
  | 'VISOR_ABSENT'
  // Of an error that is being decoded, until its own code is read.
  | 'UNKNOWN';
