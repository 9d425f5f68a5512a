const { createServer } = require('node:tls');
const { TLS, readWhole, writeWhole } = require('./tls-bulk.cjs');

const pskCallback = () => Buffer.from(process.env.PSK, 'hex');
const server = createServer({ ...TLS, pskCallback, noDelay: true }, async (socket) => {
  socket.on('error', () => process.exit());
  for (;;) await writeWhole(socket, await readWhole(socket, Number(process.env.BYTES)));
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
