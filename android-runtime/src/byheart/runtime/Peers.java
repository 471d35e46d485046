package byheart.runtime;

/**
 * An edge that binds a new slot must see an object that no slot has. Only slots of the same class, or of an equal
 * value, could have it, and the path says which those are. Comparing with a few is quicker than hashing.
 */
final class Peers {
    /** Objects with more peers than this also go into a hash table. */
    static final int MOST = 6;

    static final int[] NONE = new int[0];

    private Peers() {}

    static void assign(Node[] path) {
        // Open addressing, by the edge's hash: the slots so far that have it.
        int mask = 4 * Integer.highestOneBit(path.length + 1) - 1;
        int[] hashes = new int[mask + 1];
        int[][] slots = new int[mask + 1][];
        int slot = 0;
        for (Node edge : path) {
            if (edge.tag == Node.CLASS || edge.tag == Node.VALUE) {
                int at = edge.hash & mask;
                while (slots[at] != null && hashes[at] != edge.hash) {
                    at = at + 1 & mask;
                }
                int[] earlier = edge.peers = slots[at] == null ? NONE : slots[at];
                if (earlier.length < MOST) {
                    hashes[at] = edge.hash;
                    slots[at] = new int[earlier.length + 1];
                    System.arraycopy(earlier, 0, slots[at], 0, earlier.length);
                    slots[at][earlier.length] = slot;
                }
            }
            slot += edge.tag >= Node.CLASS ? 1 : 0;
        }
    }
}
