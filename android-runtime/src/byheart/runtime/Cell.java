package byheart.runtime;

/** One field of one slot, with the value that the recording last saw or wrote there. */
final class Cell {
    final Trace trace;
    final Slot slot;
    final FieldSite site;

    /** The number by which twins name the field, once one has. */
    int id = -1;

    Cell next;
    long bits;
    Object reference;
    boolean written;

    /** The length of the trace just after the field was last read. */
    int readAt;

    Cell(Trace trace, Slot slot, FieldSite site) {
        this.trace = trace;
        this.slot = slot;
        this.site = site;
    }
}
