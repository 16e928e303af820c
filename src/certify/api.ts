export {
  type CertifiedCounts,
  type CertifiedPoint,
  type CertifyOptions,
  type CertifyResult,
  certify,
} from "./certify.ts";
