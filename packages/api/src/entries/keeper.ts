// dist/keeper.cjs: the thread that renews another's leases.
import { workerData } from 'node:worker_threads';
import { keepLeases, openStore } from '../runtime.js';

keepLeases(openStore(workerData));
