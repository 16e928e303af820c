/** A module with all that it imports, as the text of a script that defines `bundled`. See scripts/plugins.ts. */
declare module "*?bundled" {
  const script: string;
  export default script;
}
