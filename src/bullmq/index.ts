export { createPartsFlow, type PartsFlowOptions } from './flow.js';
export type { JobData } from './jobs.js';
export { createProcessor, type Processor, type ProcessorOptions } from './processor.js';
