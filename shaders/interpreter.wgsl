// Runs a routine from a buffer, for programs that would take too long to compile. An instruction is its operation, the
// place of its result, and the places of its operands. A place is a slot of the workspace, counted from its beginning.
// The operations are numbered by src/engine/gpu/bytecode.ts.

@group(0) @binding(5) var<storage, read> code: array<vec4u>;

fn value_at(place: u32) -> f32 {
  return work[cell_address(place / 4u)][place % 4u];
}

fn put_value(place: u32, value: f32) {
  work[cell_address(place / 4u)][place % 4u] = value;
}

// A load's last word is the number of a double-float in the table, or among the instance's own parameters.
fn load_datum(instruction: vec4u) -> vec2f {
  var quad = job.table[instruction.w / 2u];
  if PARAMETER_QUADS > 0u { quad = select(quad, load_parameters(instruction.w / 2u), instruction.x == OP_PARAMETER); }
  return select(quad.xy, quad.zw, instruction.w % 2u == 1u);
}

// All invocations run the same instruction, and memory sets the pace, so choosing among results beats branching.
fn single_result(instruction: vec4u) -> f32 {
  let op = instruction.x;
  let a = value_at(instruction.z);
  let b = value_at(instruction.w);
  var result = select(a, load_datum(instruction).x, op <= OP_PARAMETER);
  result = select(result, a + b, op == OP_ADD);
  result = select(result, a - b, op == OP_SUB);
  result = select(result, a * b, op == OP_MUL);
  result = select(result, a / b, op == OP_DIV);
  result = select(result, max(a, b), op == OP_MAX);
  result = select(result, -a, op == OP_NEG);
  result = select(result, abs(a), op == OP_ABS);
  if ELEMENTARY {
    result = select(result, sqrt(a), op == OP_SQRT);
    result = select(result, exp(a), op == OP_EXP);
    result = select(result, log(a), op == OP_LOG);
    result = select(result, sin(principal_angle(a)), op == OP_SIN);
    result = select(result, cos(principal_angle(a)), op == OP_COS);
    result = select(result, atan2(a, b), op == OP_ATAN2);
  }
  return result;
}

// The first words of `code` say where each routine begins and ends.
fn interpret(routine: u32) {
  let range = code[routine];
  for (var counter = range.x; counter < range.y; counter++) {
    let instruction = code[counter];
    put_value(instruction.y, single_result(instruction));
  }
}
