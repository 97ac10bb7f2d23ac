const REFUSAL =
  /not found|(manifest|name) unknown|does not exist|denied|unauthorized|authentication required|invalid (reference|username)|no match(ing manifest| for platform)|no image found|short-name/i;

/**
 * Whether a container runtime's complaint means that another pull would fail too. Runtimes pass a
 * registry's refusal on in words alone.
 */
export function isHopelessPull(complaint: string): boolean {
  return REFUSAL.test(complaint);
}
