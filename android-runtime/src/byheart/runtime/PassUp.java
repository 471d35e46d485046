package byheart.runtime;

import java.lang.reflect.Array;

/** Reports a nested hit to the recordings around it, as if the callee had run. */
final class PassUp {
    private PassUp() {}

    static void reads(Recorder recorder, Entry entry, Object[] slots) {
        int bound = 0;
        for (Node read : entry.leaf.path()) {
            Step step = read.step;
            Object subject = step.slot < 0 ? null : slots[step.slot];
            Object seen = read.tag >= Node.CLASS ? slots[bound++] : read.tag == Node.ALIAS
                    ? slots[(int) read.bits] : null;
            long bits = read.tag == Node.BITS ? read.bits : 0;
            if (read.site != null) {
                recorder.field(subject, read.site, bits, seen, false);
            } else if (step.op == Step.PRIMITIVE_ELEMENT || step.op == Step.REFERENCE_ELEMENT) {
                recorder.element(subject, step.index, bits, seen, false);
            } else if (step.op == Step.LENGTH) {
                recorder.length(subject);
            } else if (step.op == Step.CHUNK) {
                for (int i = 0; i < read.bits; i++) {
                    recorder.element(subject, step.index + i, Elements.bits(read.seen, i), null, false);
                }
                // A chunk that ends early was cut short by the array's length.
                if (read.bits < step.count) {
                    recorder.length(subject);
                }
            }
        }
        for (Class<?> type : entry.initialized) {
            recorder.initializes(type);
        }
    }

    static void writes(Recorder recorder, Entry entry, Object[] slots, Object[] created) {
        for (Write write : entry.writes) {
            Object target = write.slot < 0 ? null : slots[write.slot];
            if (write.form == Write.FIELD) {
                recorder.field(target, (FieldSite) write.data, write.bits,
                        Entry.resolve(write.handles[0], slots, created), true);
            } else if (write.handles != null) {
                for (int i = 0; i < write.handles.length; i++) {
                    recorder.element(target, write.index + i, 0, Entry.resolve(write.handles[i], slots, created), true);
                }
            } else {
                for (int i = 0; i < Array.getLength(write.data); i++) {
                    recorder.element(target, write.index + i, Elements.bits(write.data, i), null, true);
                }
            }
        }
    }
}
