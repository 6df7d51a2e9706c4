import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'When a purchase changes, Google sends a real-time developer notification through Pub/Sub. These commands receive, explain and replay those messages.',
  commands: [
    { name: 'decode', summary: 'Say what a notification means', load: () => import('./decode.js') },
    {
      name: 'listen',
      summary: 'Receive notifications that Pub/Sub pushes',
      load: () => import('./listen.js'),
    },
    {
      name: 'pull',
      summary: 'Fetch notifications from a Pub/Sub subscription',
      load: () => import('./pull.js'),
    },
    {
      name: 'list',
      summary: 'List stored notifications, newest first',
      load: () => import('./list.js'),
    },
    {
      name: 'send',
      summary: 'Post a made-up notification to your backend',
      load: () => import('./send.js'),
    },
    {
      name: 'replay',
      summary: 'Post stored notifications to your backend',
      load: () => import('./replay.js'),
    },
    { name: 'prune', summary: 'Delete old stored notifications', load: () => import('./prune.js') },
  ],
});
