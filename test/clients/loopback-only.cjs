// Preloaded into the Node clients. If one changes its defaults, it fails here and reaches nothing.
const net = require('node:net');

const { connect } = net.Socket.prototype;
net.Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === 'object' ? first.host : second;
  if (host === '127.0.0.1') return connect.apply(this, args);
  console.error(`A client tried to connect to ${host}.`);
  process.exit(70);
};
