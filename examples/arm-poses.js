// Prints 1,000 positions of the hand in arm.txt, as CSV. They lie on a spiral that winds out of the arm's reach.
const COUNT = 1000;

console.log("px,py,pz");
for (let row = 0; row < COUNT; row++) {
  const part = row / COUNT;
  const [radius, turn] = [0.2 + 0.6 * part, 6 * Math.PI * part];
  const position = [radius * Math.cos(turn), radius * Math.sin(turn), 0.3 + 0.4 * part];
  console.log(position.map((metres) => metres.toFixed(9)).join());
}
