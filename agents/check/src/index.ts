export { type Advice, adviceFor } from './advice.js';
export { type CheckedNode, checkCluster, type Link, type Survey } from './survey.js';
