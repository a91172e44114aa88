/** The keys that set up the machine around the player. Only the card image acts on them. */
export const MACHINE_KEYS = {};
