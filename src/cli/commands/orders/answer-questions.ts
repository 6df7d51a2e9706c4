import type { Prompter } from '../../core/prompter.js';

export function askForPreference(prompter: Prompter) {
  return prompter.choose('What do you want to tell Google?', [
    { label: 'Oppose the refund (decline)', value: 'decline' },
    { label: 'Let the refund go ahead (approve)', value: 'approve' },
    { label: 'No preference (neutral)', value: 'neutral' },
  ] as const);
}

export function askAboutSample(prompter: Prompter) {
  return prompter.choose('Did the customer get a sample, trial or description before buying?', [
    { label: 'Yes', value: 'yes' },
    { label: 'No', value: 'no' },
  ] as const);
}
