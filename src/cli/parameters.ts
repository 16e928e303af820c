/** `--parameters`: a list of names and formulas, which becomes the library's option `parameters`. */
import { InputError } from "../core/errors.ts";
import { exactNumber } from "../input/build.ts";
import { readParameterList } from "../input/formats/declarations.ts";
import { quote, Source } from "../input/source.ts";

const FLAG = "--parameters";

export function readParameters(flag: string): Record<string, string> {
  const source = new Source(flag.trim().replace(/[\n\r\u2028\u2029]+/g, ", "), FLAG, true);
  const list = readParameterList(source);
  if (list.length === 0) throw new InputError(`${FLAG}: expected values, as in "a=1, b=2"`);
  return Object.fromEntries(
    list.map(([{ text: name, at }, value]) => {
      if (value.length === 0) throw source.error(`${quote(name)} needs a value, as in "${name}=1"`, at);
      // A fault is found here, so that its message shows the place in the flag.
      exactNumber(source, value);
      return [name, source.text.slice(value[0].at, value[value.length - 1].end)];
    }),
  );
}
