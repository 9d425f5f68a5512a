// The tasks of ../programs, for the peers. Piscina loads this file as it is.
const increment = (n) => n + 1;
const bill = ({ id, customer, price, isRush }) => ({ id, customer, total: isRush ? price + 5 : price });

function churn(seed, steps) {
  // Unless V8 sees an integer here, the loop is at times five times as slow.
  let state = seed | 0;
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
  return state;
}

exports.increment = increment;
exports.incrementBatch = (batch) => batch.map(increment);
exports.billBatch = (batch) => batch.map(bill);
exports.churnItem = ({ seed, steps }) => churn(seed, steps);
exports.greet = (name) => `Hello, ${name}`;
