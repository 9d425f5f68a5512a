export {
  type Cluster,
  type Failure,
  type Items,
  type Labels,
  type LogLevel,
  type LoopOptions,
  type LoopResult,
  log,
  type NodeInfo,
  NodesLostError,
  type Outcome,
  type Placement,
  type Progress,
  type Range,
  range,
  type Success,
  type Task,
  type TaskContext,
  TaskError,
  task,
  VisorError,
} from '@taskvisor/core';
export type { ClusterOptions } from './cluster-options.js';
export { connect } from './connect.js';
export { main } from './main.js';
