/** How reports present certificates. */
import type { CertifiedCounts } from "../certify/certify.ts";

/** What is proved of `points`, and then each reason for which some are not certified. */
export function certifiedLines({ distinct, real }: CertifiedCounts, points: readonly { reason?: string }[]): string[] {
  const reasons = new Map<string, number>();
  for (const { reason } of points) if (reason) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  const proved = distinct === 1 ? "a simple solution" : "distinct simple solutions";
  const kinds = distinct === 0 ? "" : `, as ${proved}: ${real} real and ${distinct - real} not real`;
  return [
    `Certified: ${distinct} of ${points.length}${kinds}.`,
    ...[...reasons].map(([reason, count]) => `  ${count} NOT certified: ${reason}.`),
  ];
}
