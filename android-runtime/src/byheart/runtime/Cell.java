package byheart.runtime;

/** One field of one slot, with the value that the recording last saw or wrote there. */
final class Cell {
    final Slot slot;
    final FieldSite site;

    Cell next;
    long bits;
    Object reference;
    boolean written;

    /** The length of the trace just after the field was last read. */
    int readAt;

    Cell(Slot slot, FieldSite site) {
        this.slot = slot;
        this.site = site;
    }
}
