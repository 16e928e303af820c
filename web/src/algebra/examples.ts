/** The gallery of polynomials and matrices. */
import defective from "../../../examples/defective.csv?raw";
import factored from "../../../examples/factor.txt?raw";
import type { Example } from "../gallery.ts";

export const EXAMPLES: readonly Example[] = [
  {
    title: "Multiple roots",
    about:
      "Rounding to seven digits has split every multiple root into a ring of simple ones. They are put back together.",
    settings: {
      job: "roots",
      text: "x^14 - 0.4353591x^13 - 2.111017x^12 - 1.488155x^11 - 4.778824x^10 + 6.170886x^9 + 5.484603x^8 + 17.95542x^7 + 12.96822x^6 - 25.64346x^5 - 23.39600x^4 - 49.37143x^3 + 26.52893x^2 + 14.72472x + 36.91195",
    },
  },
  {
    title: "A defective matrix",
    about: "Example 3 of Zeng's paper, known to four decimals. An ordinary eigensolver finds eight simple eigenvalues.",
    settings: { job: "eig", text: defective.trim() },
  },
  {
    title: "Factors of a rounded polynomial",
    about: "Example 2 of the paper. Rounding its coefficients to six digits has destroyed its repeated factors.",
    settings: { job: "factor", text: factored.trim() },
  },
  {
    title: "A common divisor in noise",
    about: "Exact arithmetic would call these two coprime.",
    settings: {
      job: "gcd",
      text: "x^3 + 1.41421x^2*y + 1.73205x*y^2 + 2.44949y^3 - 3.14159x - 4.44288y",
      second: "x^3 + 1.73205x*y^2 - 3.14159x - 2.71828x^2 - 4.70820y^2 + 8.53973",
    },
  },
];
