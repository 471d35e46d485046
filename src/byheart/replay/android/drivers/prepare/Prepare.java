package org.byheart.replay;

import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;

/**
 * Makes a translated app ready to replay: writes app.jar, with nondeterministic calls pointed at the tape, and
 * fields.txt. Arguments: the output folder, the app's class path, and the class path of the tools that run beside it.
 */
public final class Prepare extends Remapper {
    /** Put before the app's copy of a library that the tools also use, so that each side runs its own. */
    private static final String MOVED = "app_copy/";
    private static final String RUNTIME = "byheart/runtime/";

    private final Map<String, byte[]> classes = new TreeMap<>();
    private final Map<String, Boolean> interfaces = new HashMap<>();
    private final Set<String> toolPackages = new HashSet<>();

    private Prepare() {}

    public static void main(String[] arguments) throws IOException {
        Prepare prepare = new Prepare();
        for (String jar : arguments[1].split(File.pathSeparator)) {
            prepare.readApp(jar);
        }
        for (String jar : arguments[2].split(File.pathSeparator)) {
            prepare.readTool(jar);
        }
        prepare.write(Path.of(arguments[0]));
    }

    private void readApp(String jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar)) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                classes.putIfAbsent(entry.getName().replaceFirst("\\.class$", ""), zip.getInputStream(entry).readAllBytes());
            }
        }
    }

    private void readTool(String jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar)) {
            zip.stream().map(ZipEntry::getName).filter(name -> name.endsWith(".class")).forEach(name -> toolPackages.add(packageOf(name)));
        }
        toolPackages.removeIf(name -> name.isEmpty() || name.startsWith("android/"));
    }

    private static String packageOf(String name) {
        return name.substring(0, name.lastIndexOf('/') + 1);
    }

    @Override
    public String map(String name) {
        return classes.containsKey(name) && toolPackages.contains(packageOf(name)) ? MOVED + name : name;
    }

    private void write(Path folder) throws IOException {
        List<String> fields = new ArrayList<>();
        try (ZipOutputStream jar = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(folder.resolve("app.jar"))))) {
            jar.setLevel(Deflater.BEST_SPEED);
            for (Map.Entry<String, byte[]> entry : classes.entrySet()) {
                String name = map(entry.getKey());
                StringBuilder line = new StringBuilder(name.replace('/', '.'));
                ClassWriter writer = new ClassWriter(0);
                new ClassReader(entry.getValue()).accept(new Adapter(new ClassRemapper(writer, this), name, line), 0);
                jar.putNextEntry(new ZipEntry(name + ".class"));
                jar.write(writer.toByteArray());
                fields.add(line.toString());
            }
        }
        Files.write(folder.resolve("fields.txt"), fields);
    }

    private boolean isInterface(String name) {
        return interfaces.computeIfAbsent(name, unused -> {
            if (classes.containsKey(name)) {
                return (new ClassReader(classes.get(name)).getAccess() & Opcodes.ACC_INTERFACE) != 0;
            }
            try {
                return Class.forName(name.replace('/', '.'), false, ClassLoader.getSystemClassLoader()).isInterface();
            } catch (ClassNotFoundException | LinkageError absent) {
                return false;
            }
        });
    }

    private final class Adapter extends ClassVisitor {
        private final String className;
        private final StringBuilder fieldLine;
        private String superName;

        Adapter(ClassVisitor next, String className, StringBuilder fieldLine) {
            super(Opcodes.ASM9, next);
            this.className = className;
            this.fieldLine = fieldLine;
        }

        @Override
        public void visit(int version, int access, String name, String signature, String parent, String[] implemented) {
            superName = parent;
            // Interfaces with code need this version. Its stack maps are not missed, as the JVM does not verify here.
            super.visit(Opcodes.V1_8, access, name, signature, parent, implemented);
        }

        @Override
        public FieldVisitor visitField(int access, String name, String descriptor, String signature, Object constant) {
            if (constant == null || (access & Opcodes.ACC_FINAL) == 0) {
                fieldLine.append('\t').append(name);
            }
            return super.visitField(access, name, descriptor, signature, constant);
        }

        @Override
        public MethodVisitor visitMethod(int access, String name, String descriptor, String signature, String[] thrown) {
            // Enjarify calls every static, private and super method as a class's, which the JVM rejects for an interface's.
            MethodVisitor linked = new MethodVisitor(api, super.visitMethod(access, name, descriptor, signature, thrown)) {
                @Override
                public void visitMethodInsn(int opcode, String owner, String method, String type, boolean onInterface) {
                    boolean direct = opcode == Opcodes.INVOKESTATIC || opcode == Opcodes.INVOKESPECIAL && !method.equals("<init>");
                    super.visitMethodInsn(opcode, owner, method, type, direct ? isInterface(owner) : onInterface);
                }
            };
            return className.startsWith(RUNTIME) ? linked : new TapedCalls(linked, superName);
        }
    }
}
