"""A DEX file, assembled by smali, that uses every opcode and every kind of item."""

from functools import cache

from byheart.dex import opcodes
from tests.support.android_tools import smali

_BOOTSTRAP = (
    "Lx/All;->link(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;I)"
    "Ljava/lang/invoke/CallSite;"
)
_REFERENCES = {
    "string": r'"nul \u0000, lone \ud800, pair \ud83d\ude00"',
    "type": "[I",
    "field": "Lx/All;->i:I",
    "method": "Lx/All;->m(I)V",
    "proto": "(JLx/Only;)[D",
    "polymorphic": "Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, (IS)C",
    "call_site": f'call_site_0("run", (III)V, 7)@{_BOOTSTRAP}',
    "method_handle": "static-get@Lx/Other;->handled:J",
}
_OPERANDS = {
    "10x": "",
    "10t": ":top",
    "20t": ":top",
    "30t": ":top",
    "11n": "v9, -0x8",
    "11x": "v200",
    "12x": "v1, v14",
    "21c": "v200, {}",
    "21s": "v200, -0x8000",
    "21t": "v200, :top",
    "22b": "v200, v201, -0x80",
    "22c": "v1, v14, {}",
    "22s": "v1, v14, -0x8000",
    "22t": "v1, v14, :top",
    "22x": "v200, v290",
    "23x": "v200, v201, v202",
    "31c": "v200, {}",
    "31i": "v200, -0x7ffffffe",
    "32x": "v290, v280",
    "35c": "{{v1, v15, v3, v9, v12}}, {}",
    "3rc": "{{v280 .. v287}}, {}",
    "45cc": "{{v1, v15, v3}}, {}",
    "4rcc": "{{v280 .. v282}}, {}",
    "51l": "v200, -0x123456789abcdef0L",
}
_BY_NAME = {
    "goto": ":near\n:near",
    "const/high16": "v200, -0x80000000",
    "const-wide/high16": "v200, -0x8000000000000000L",
    "fill-array-data": "v1, :bytes",
    "packed-switch": "v1, :packed",
    "sparse-switch": "v1, :sparse",
}


def _every_instruction():
    for op, name in enumerate(opcodes.NAME):
        if name:
            reference = _REFERENCES.get(opcodes.REFERENCE[op])
            yield f"{name} {_BY_NAME.get(name) or _OPERANDS[opcodes.FORMAT[op]].format(reference)}"


_ALL = r"""
.class public Lx/All;
.super Lx/Base;
.implements Ljava/lang/Runnable;
.source "All.java"
.annotation runtime Lx/Note;
    array = { 0x1, { "nested", null }, .subannotation Lx/Inner; z = true a = false .end subannotation }
    bytes = { -0x80t, 0x7ft }
    shorts = { -0x8000s, 0x80s }
    chars = { '\u0000', '\uffff' }
    ints = { 0x0, -0x1, 0x80, -0x81, 0x7fffffff, -0x80000000 }
    longs = { 0x7fffffffffffffffL, -0x8000000000000000L, 0x80000000L }
    floats = { 0.0f, -0.0f, NaNf, 1.4E-45f }
    doubles = { 0.0, -0.0, -Infinity, 0.1 }
    order = { "\uffff", "\ud83d\ude00", "\udc00", "\u00e9", "" }
    members = { Lx/T;, Lx/T;->f:I, Lx/T;->m()V, .enum Lx/E;->A:Lx/E; }
    handles = { (F)V, invoke-static@Lx/T;->h()V }
.end annotation
.field static a:I
.field static final b:Ljava/lang/String; = "b"
.field static c:D = -0.0
.field static d:J
.field volatile i:I
    .annotation build Lx/OnField;
    .end annotation
.end field
.method public native m(I)V
.end method
.method public static all(ILjava/lang/String;J)V
    .registers 300
    .param p0, "first"
    .param p2, "third"
        .annotation runtime Lx/OnParameter;
        .end annotation
    .end param
    .annotation system Ldalvik/annotation/Throws;
        value = { Ljava/io/IOException; }
    .end annotation
    .prologue
    .line 1000
    :top
    nop
    .local v1, "plain":Lx/Local;
    .local v2, "generic":Ljava/util/List;, "Ljava/util/List<TT;>;"
    .line 3
    nop
    :start
    INSTRUCTIONS
    :end
    .catch Lx/Oops; {:start .. :end} :top
    .catchall {:start .. :end} :end
    .end local v1
    .source "Inlined.kt"
    .line 4
    nop
    .restart local v1
    .epilogue
    fill-array-data v1, :longs
    return-void
    :sparse
    .sparse-switch
        -0x80000000 -> :top
        0x7fffffff -> :end
    .end sparse-switch
    :bytes
    .array-data 1
        0x1t -0x2t 0x3t
    .end array-data
    :packed
    .packed-switch -0x1
        :top
        :end
    .end packed-switch
    :longs
    .array-data 8
        -0x2L
    .end array-data
.end method
"""
_BASE = ".class public abstract Lx/Base;\n.super Ljava/lang/Object;"


@cache
def everything():
    return smali(_ALL.replace("INSTRUCTIONS", "\n".join(_every_instruction())), _BASE).read_bytes()
