import type { Judge } from '../write/types.js';

// PLACEHOLDER for its owner to fill in.
export const judgeReport: Judge = () => Promise.reject(new Error('not written yet'));
