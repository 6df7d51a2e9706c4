import { defineCommand } from '../../command.js';

// PLACEHOLDER for its owner to replace.
export default defineCommand({
  description: '',
  examples: [],
  run: () => Promise.reject(new Error('not written yet')),
});
