import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const HOST = '127.0.0.1';
/** Kafka's API keys. */
const PRODUCE = 0;
const FETCH = 1;
const METADATA = 3;
const FIND_COORDINATOR = 10;

/** Calls back with each whole request or response, its 4-byte length included. */
function onFrames(socket, take) {
  let rest = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    rest = Buffer.concat([rest, bytes]);
    while (rest.length >= 4 && rest.length >= 4 + rest.readInt32BE(0)) {
      const end = 4 + rest.readInt32BE(0);
      take(rest.subarray(0, end));
      rest = rest.subarray(end);
    }
  });
}

/** A broker's address as Kafka writes it: the host, then the port in 4 bytes. */
function wireAddress(port) {
  const bytes = Buffer.alloc(HOST.length + 4);
  bytes.writeInt32BE(port, bytes.write(HOST));
  return bytes;
}

/** Stands before a loopback broker, and can hold the writes to one topic while other connections go on. */
export async function startSinkProxy(trial, { input, sink }) {
  const brokerPort = Number(trial.broker.address.split(':')[1]);
  const sockets = new Set();
  const state = { fetchedBytes: 0, heldRequests: 0 };
  let gate;
  let openGate;

  const server = createServer({ noDelay: true }, (client) => {
    const broker = connect({ host: HOST, port: brokerPort, noDelay: true });
    for (const [socket, other] of [
      [client, broker],
      [broker, client],
    ]) {
      sockets.add(socket);
      socket.on('error', () => other.destroy());
      socket.on('close', () => {
        sockets.delete(socket);
        other.end();
      });
    }
    const asked = new Map();
    let forwarded = Promise.resolve();

    onFrames(client, (request) => {
      const api = request.readInt16BE(4);
      asked.set(request.readInt32BE(8), { api, readsInput: api === FETCH && request.includes(input) });
      const hold = api === PRODUCE && request.includes(sink) ? gate : undefined;
      if (hold) state.heldRequests++;
      // Kafka answers a connection in order, so what follows a held request waits too.
      forwarded = forwarded.then(() => hold).then(() => broker.write(request));
    });
    onFrames(broker, (response) => {
      const { api, readsInput } = asked.get(response.readInt32BE(4));
      asked.delete(response.readInt32BE(4));
      if (readsInput) state.fetchedBytes += response.length;
      // Told the broker's own port, a client would go round the proxy.
      const at =
        api === METADATA || api === FIND_COORDINATOR ? response.indexOf(wireAddress(brokerPort)) : -1;
      if (at >= 0) wireAddress(client.localPort).copy(response, at);
      client.write(response);
    });
  });
  await once(server.listen(0, HOST), 'listening');
  trial.defer(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });

  return Object.assign(state, {
    address: `${HOST}:${server.address().port}`,
    stall() {
      gate = new Promise((resolve) => (openGate = resolve));
    },
    release() {
      gate = undefined;
      openGate();
    },
  });
}
