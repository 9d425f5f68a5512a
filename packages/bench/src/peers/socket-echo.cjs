// Adds one to each 32-bit number, and ends with its parent.
const server = require('node:net').createServer({ noDelay: true }, (socket) => {
  socket.on('data', (bytes) => {
    bytes.writeInt32LE(bytes.readInt32LE() + 1);
    socket.write(bytes);
  });
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
