export { FairQueue } from '../scheduling/fair-queue.js';
