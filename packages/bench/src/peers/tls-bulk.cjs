// What both ends of the bare TLS socket do.
const { once } = require('node:events');

// In pieces, one end decrypts while the other still encrypts.
const PIECE_BYTES = 256 * 1024;

exports.TLS = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256' };

exports.writeWhole = async (socket, bytes) => {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    if (!socket.write(bytes.subarray(at, at + PIECE_BYTES))) await once(socket, 'drain');
  }
};

exports.readWhole = (socket, size) =>
  new Promise((resolve) => {
    const whole = Buffer.allocUnsafe(size);
    let filled = 0;
    socket.removeAllListeners('data').on('data', (piece) => {
      filled += piece.copy(whole, filled);
      if (filled === size) resolve(whole);
    });
  });
