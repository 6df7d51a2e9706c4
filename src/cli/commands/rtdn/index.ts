import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'Real-time developer notifications: the Pub/Sub messages by which Google says that a purchase changed.',
  commands: [
    { name: 'decode', summary: 'Say what a notification means', load: () => import('./decode.js') },
    {
      name: 'listen',
      summary: 'Receive them as a push endpoint',
      load: () => import('./listen.js'),
    },
    { name: 'pull', summary: 'Fetch them from a subscription', load: () => import('./pull.js') },
    {
      name: 'list',
      summary: 'List the stored ones, newest first',
      load: () => import('./list.js'),
    },
    {
      name: 'send',
      summary: 'Post a made-up one to your backend',
      load: () => import('./send.js'),
    },
    {
      name: 'replay',
      summary: 'Post stored ones to your backend',
      load: () => import('./replay.js'),
    },
    { name: 'prune', summary: 'Delete old stored ones', load: () => import('./prune.js') },
  ],
});
