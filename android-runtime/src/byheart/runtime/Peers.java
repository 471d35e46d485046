package byheart.runtime;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * An edge that binds a new slot must see an object that no slot has. Only slots of the same class, or of an equal
 * value, could have it, and the path says which those are. Comparing with a few is quicker than hashing.
 */
final class Peers {
    /** Objects with more peers than this also go into a hash table. */
    static final int MOST = 6;

    static final int[] NONE = new int[0];

    private Peers() {}

    static void assign(List<Node> path) {
        Map<Integer, int[]> byHash = new HashMap<Integer, int[]>();
        int slot = 0;
        for (int i = 0; i < path.size(); i++) {
            Node edge = path.get(i);
            if (edge.tag == Node.CLASS || edge.tag == Node.VALUE) {
                int[] earlier = byHash.get(edge.hash);
                edge.peers = earlier == null ? NONE : earlier;
                if (edge.peers.length < MOST) {
                    int[] more = Arrays.copyOf(edge.peers, edge.peers.length + 1);
                    more[edge.peers.length] = slot;
                    byHash.put(edge.hash, more);
                }
            }
            slot += edge.tag >= Node.CLASS ? 1 : 0;
        }
    }
}
