export { isJob, job, type Job, type JobRun } from './job.js';
export { isJobsPart, jobs } from './part.js';
export { notLoaded, RunningJobs } from './running-jobs.js';
export { withoutLinks } from './secrets.js';
