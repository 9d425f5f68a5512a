export { type Advice, adviceFor } from './advice.js';
export { type CheckedNode, type CheckOptions, checkCluster, type Link, type Survey } from './survey.js';
