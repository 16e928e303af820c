// The interpreter in double-float. A value's trailing part is one row below its place. A copy, which is how a result
// leaves the routine, is rounded to single precision.

const NEXT_ROW = 4u * ROW_LENGTH;

fn double_float_result(instruction: vec4u) -> vec2f {
  let op = instruction.x;
  let a = vec2f(value_at(instruction.z), value_at(instruction.z + NEXT_ROW));
  let b = vec2f(value_at(instruction.w), value_at(instruction.w + NEXT_ROW));
  var result = select(vec2f(df_round(a), 0), load_datum(instruction), op <= OP_PARAMETER);
  result = select(result, df_add(a, select(b, -b, op == OP_SUB)), (op == OP_ADD) | (op == OP_SUB));
  result = select(result, df_mul(a, b), op == OP_MUL);
  result = select(result, -a, op == OP_NEG);
  if QUOTIENTS {
    result = select(result, df_div(a, b), op == OP_DIV);
    result = select(result, df_sqrt(a), op == OP_SQRT);
  }
  return result;
}

fn interpret_in_double_float(routine: u32) {
  let range = code[routine];
  for (var counter = range.x; counter < range.y; counter++) {
    let instruction = code[counter];
    let result = double_float_result(instruction);
    put_value(instruction.y, result.x);
    if instruction.x != OP_COPY { put_value(instruction.y + NEXT_ROW, result.y); }
  }
}
