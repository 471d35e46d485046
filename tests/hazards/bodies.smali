# Bodies for the native methods of java/hazards/Bytecode.java; other methods stay in this class.
# `for 0 8 2: ... N ...` stands for one line for each N from 0 to below 8, in steps of 2.
# BOX and SCALE stand for those classes, and LONGS for 125 parameters of that type.

.class public Lhazards/Bodies;
.super Ljava/lang/Object;

.field private same:I
.field private same:J

# A hook that needs a register below 256 has to borrow a pair.
.method static allWide(BOXSCALE)J
    .registers 300
    move-object/from16 v0, p0
    iget v1, v0, BOX->value:I
    move-object/16 v280, p1
    move/16 v281, v1
    for 0 256 2: const-wide/16 vN, N
    invoke-virtual/range {v280 .. v281}, SCALE->apply(I)I
    move-result v0
    int-to-long v0, v0
    sget-wide v254, Lhazards/Bytecode;->wide:J
    add-long v2, v2, v254
    sput-wide v2, Lhazards/Bytecode;->wide:J
    invoke-virtual/range {v280 .. v281}, SCALE->apply(I)I
    for 2 256 2: add-long v0, v0, vN
    return-wide v0
.end method

# The lowest registers hold an object that is not yet constructed, and the rest are all in use.
.method static allReferences(BOXSCALE)I
    .registers 300
    for 1 256 1: move-object/from16 vN, p0
    iget v0, v1, BOX->value:I
    move-object/16 v280, p1
    move/16 v281, v0
    new-instance v0, BOX
    invoke-virtual/range {v280 .. v281}, SCALE->apply(I)I
    move-result v3
    iget-object v2, v2, BOX->next:BOX
    invoke-direct {v0, v3, v2}, BOX-><init>(IBOX)V
    iput-object v0, v1, BOX->held:Ljava/lang/Object;
    move-object/from16 v4, v255
    iget v4, v4, BOX->value:I
    add-int/2addr v3, v4
    return v3
.end method

.method static lockedAndFull(BOXSCALE)I
    .registers 300
    for 1 256 1: move-object/from16 vN, p0
    iget v0, v1, BOX->value:I
    move-object/16 v280, p1
    move/16 v281, v0
    new-instance v0, Ljava/lang/Object;
    invoke-direct {v0}, Ljava/lang/Object;-><init>()V
    monitor-enter v0
    :start
    invoke-virtual/range {v280 .. v281}, SCALE->apply(I)I
    move-result v2
    iput v2, v1, BOX->value:I
    monitor-exit v0
    :end
    return v2
    :unlock
    move-exception v2
    monitor-exit v0
    throw v2
    .catchall {:start .. :end} :unlock
.end method

# The handler has no move-exception, and is also reached by falling into it.
.method static catchesWhenFull(BOXSCALE)I
    .registers 300
    for 1 256 1: const/16 vN, N
    move-object/from16 v0, p0
    :start
    iget v1, v0, BOX->value:I
    rem-int/lit8 v1, v1, 9
    div-int/2addr v2, v1
    iput v3, v0, BOX->value:I
    :end
    for 2 256 1: add-int v1, v1, vN
    return v1
    .catch Ljava/lang/ArithmeticException; {:start .. :end} :end
.end method

.method static overwrites(BOXSCALE)J
    .registers 7
    iget-object v0, p0, BOX->held:Ljava/lang/Object;
    check-cast v0, [J
    const/4 v1, 1
    aget-wide v0, v0, v1
    iget-object v3, p0, BOX->held:Ljava/lang/Object;
    check-cast v3, [J
    const/4 v2, 0
    aget-wide v2, v3, v2
    add-long/2addr v0, v2
    iput-object p0, p0, BOX->held:Ljava/lang/Object;
    iget-object p0, p0, BOX->next:BOX
    iget p0, p0, BOX->value:I
    invoke-virtual {p1, p0}, SCALE->apply(I)I
    move-result p1
    int-to-long p0, p1
    add-long/2addr v0, p0
    return-wide v0
.end method

# If a read throws, its register still holds the int that the handler returns.
.method static oldType(BOXSCALE)I
    .registers 4
    const/4 v0, -7
    :start
    iget-object v0, p0, BOX->next:BOX
    move-object v1, v0
    const/4 v0, -3
    iget v1, v1, BOX->value:I
    invoke-static {v1}, Ljava/lang/Integer;->toString(I)Ljava/lang/String;
    move-result-object v0
    :end
    invoke-virtual {v0}, Ljava/lang/String;->hashCode()I
    move-result v0
    :handler
    return v0
    .catch Ljava/lang/NullPointerException; {:start .. :end} :handler
.end method

.method static last(BOX)BOX
    .registers 2
    :top
    iget-object v0, p0, BOX->next:BOX
    if-eqz v0, :done
    move-object p0, v0
    goto :top
    iget v0, p0, BOX->value:I
    :done
    return-object p0
.end method

.method static eighth(JJJJJJJJ)J
    .registers 16
    add-long/2addr p14, p0
    return-wide p14
.end method

# One zero serves as null, as an int, as an index and as a float.
.method static zeroes(BOXSCALE)Ljava/lang/Object;
    .registers 10
    const/4 v0, 0
    iget-object v1, p0, BOX->next:BOX
    iput-object v0, p0, BOX->held:Ljava/lang/Object;
    iput v0, p0, BOX->value:I
    invoke-virtual {p1, v0}, SCALE->apply(I)I
    invoke-static {v0}, Ljava/lang/Float;->valueOf(F)Ljava/lang/Float;
    move-result-object v2
    invoke-static {v0}, Ljava/lang/String;->valueOf(Ljava/lang/Object;)Ljava/lang/String;
    move-result-object v3
    move-object v4, p0
    move-object v5, v1
    filled-new-array/range {v0 .. v5}, [Ljava/lang/Object;
    move-result-object v1
    aput-object v2, v1, v0
    return-object v1
.end method

.method static fill([I)V
    .registers 1
    fill-array-data p0, :data
    return-void
    :data
    .array-data 4
        1 2
    .end array-data
.end method

.method private constructor <init>(IJ)V
    .registers 4
    iput p1, p0, Lhazards/Bodies;->same:I
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    iput-wide p2, p0, Lhazards/Bodies;->same:J
    return-void
.end method

.method static make(IJ)Lhazards/Bodies;
    .registers 4
    new-instance v0, Lhazards/Bodies;
    invoke-direct {v0, p0, p1, p2}, Lhazards/Bodies;-><init>(IJ)V
    return-object v0
.end method

.method read()I
    .registers 2
    iget v0, p0, Lhazards/Bodies;->same:I
    return v0
.end method

.method read()J
    .registers 3
    iget-wide v0, p0, Lhazards/Bodies;->same:J
    return-wide v0
.end method

.method static overloads(IJ)Ljava/lang/Object;
    .registers 3
    invoke-static {p0, p1, p2}, Lhazards/Bodies;->make(IJ)Lhazards/Bodies;
    move-result-object p0
    return-object p0
.end method

.method static useOverloads(Ljava/lang/Object;)J
    .registers 4
    check-cast p0, Lhazards/Bodies;
    invoke-virtual {p0}, Lhazards/Bodies;->read()J
    move-result-wide v0
    invoke-virtual {p0}, Lhazards/Bodies;->read()I
    move-result v2
    shl-long/2addr v0, v2
    return-wide v0
.end method

.method static widest(LONGSBOX)J
    .registers 254
    move-object/from16 v0, p250
    iget v0, v0, BOX->value:I
    int-to-long v0, v0
    for 0 250 2: add-long v0, v0, pN
    return-wide v0
.end method

.method static callsWidest(BOXSCALE)J
    .registers 260
    for 0 248 2: const-wide/16 vN, N
    sget-wide v248, Lhazards/Bytecode;->wide:J
    move-object/from16 v250, p0
    invoke-static/range {v0 .. v250}, Lhazards/Bodies;->widest(LONGSBOX)J
    move-result-wide v0
    return-wide v0
.end method
