export { type JobHost, type JobHostOptions, startJobHost } from './jobs/job-host.js';
