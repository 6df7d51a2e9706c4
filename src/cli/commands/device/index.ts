import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'Runs real Play Billing flows on a phone or emulator, through adb. A small companion app takes the place of your app on the device. With --sandbox, playbill simulates the phone, and you need only Node.',
  commands: [
    { name: 'list', summary: 'List connected devices', load: () => import('./list.js') },
    { name: 'doctor', summary: 'Check that a device is ready', load: () => import('./doctor.js') },
    { name: 'build', summary: 'Build the companion app', load: () => import('./build.js') },
    {
      name: 'install',
      summary: 'Put the companion on a device',
      load: () => import('./install.js'),
    },
    { name: 'uninstall', summary: 'Remove the companion', load: () => import('./uninstall.js') },
    {
      name: 'products',
      summary: 'Show products as the device sees them',
      load: () => import('./products.js'),
    },
    {
      name: 'purchases',
      summary: "List what the device's account owns",
      load: () => import('./purchases.js'),
    },
    { name: 'buy', summary: 'Buy with a test card', load: () => import('./buy.js') },
    {
      name: 'acknowledge',
      alias: 'ack',
      summary: 'Acknowledge from the device',
      load: () => import('./acknowledge.js'),
    },
    { name: 'consume', summary: 'Consume from the device', load: () => import('./consume.js') },
    {
      name: 'smoke',
      summary: 'Run scenarios and check them at Google',
      load: () => import('./smoke.js'),
    },
  ],
});
