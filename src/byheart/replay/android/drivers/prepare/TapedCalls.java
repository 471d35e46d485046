package org.byheart.replay;

import java.util.Set;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Points a method's calls for the time, randomness and identity hashes at the tape. */
final class TapedCalls extends MethodVisitor implements Opcodes {
    private static final String TAPE = "org/byheart/replay/Tape";
    private static final String SECURE_RANDOM = "java/security/SecureRandom";
    private static final Set<String> PRIMITIVE_SOURCES = Set.of(
            "java/lang/System.currentTimeMillis", "java/lang/System.nanoTime", "java/lang/System.identityHashCode",
            "java/lang/Math.random", "java/lang/StrictMath.random",
            "java/lang/Runtime.freeMemory", "java/lang/Runtime.totalMemory");

    private final String superName;

    TapedCalls(MethodVisitor next, String superName) {
        super(ASM9, next);
        this.superName = superName;
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        super.visitTypeInsn(opcode, opcode == NEW ? standIn(type) : type);
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String type, boolean onInterface) {
        String method = owner + "." + name;
        switch (method + type) {
            case "java/util/Random.<init>()V":
            case "java/util/SplittableRandom.<init>()V":
                callTape("seed", "()J");
                super.visitMethodInsn(opcode, owner, name, "(J)V", false);
                return;
            case "java/util/Date.<init>()V":
                callTape("now", "()J");
                super.visitMethodInsn(opcode, owner, name, "(J)V", false);
                return;
            case "java/util/GregorianCalendar.<init>()V":
                super.visitInsn(DUP);
                super.visitMethodInsn(opcode, owner, name, type, false);
                callTape("setToNow", "(Ljava/util/Calendar;)V");
                return;
            case SECURE_RANDOM + ".<init>([B)V":
                super.visitInsn(POP);
                super.visitMethodInsn(opcode, standIn(owner), name, "()V", false);
                return;
            case SECURE_RANDOM + ".<init>()V":
                super.visitMethodInsn(opcode, standIn(owner), name, type, false);
                return;
            case "java/util/Collections.shuffle(Ljava/util/List;)V":
                callTape("random", "()Ljava/util/Random;");
                super.visitMethodInsn(opcode, owner, name, "(Ljava/util/List;Ljava/util/Random;)V", false);
                return;
            case "java/util/UUID.randomUUID()Ljava/util/UUID;":
                callTape("randomUuid", type);
                return;
            case "java/util/concurrent/ThreadLocalRandom.current()Ljava/util/concurrent/ThreadLocalRandom;":
                callTape("threadLocalRandom", type);
                return;
            default:
        }
        String result = type.substring(type.indexOf(')') + 1);
        if (owner.startsWith("java/time/") && name.equals("now") && !type.contains("Clock")) {
            callTape("clock", type.replace(")" + result, ")Ljava/time/Clock;"));
            super.visitMethodInsn(opcode, owner, name, "(Ljava/time/Clock;)" + result, onInterface);
            return;
        }
        super.visitMethodInsn(opcode, owner, name, type, onInterface);
        if (PRIMITIVE_SOURCES.contains(method)) {
            super.visitLdcInsn(method.substring(method.lastIndexOf('/') + 1));
            callTape("pass", "(" + result + "Ljava/lang/String;)" + result);
        } else if (name.equals("getInstance") && owner.matches("java/util/(Gregorian)?Calendar")) {
            super.visitInsn(DUP);
            callTape("setToNow", "(Ljava/util/Calendar;)V");
        }
    }

    @Override
    public void visitMaxs(int stack, int locals) {
        super.visitMaxs(stack + 2, locals);
    }

    /** A subclass has to call the constructor of its real superclass. */
    private String standIn(String type) {
        return type.equals(SECURE_RANDOM) && !type.equals(superName) ? TAPE + "$Secure" : type;
    }

    private void callTape(String name, String type) {
        super.visitMethodInsn(INVOKESTATIC, TAPE, name, type, false);
    }
}
