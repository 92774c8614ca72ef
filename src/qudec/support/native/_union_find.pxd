# The root of a node in a union-find forest. Each search shortens the path that it takes.

cdef inline int* parent_of(void* nodes, size_t node_bytes, int node) noexcept nogil:
    return <int*>(<char*>nodes + node * node_bytes)


cdef inline int root_among(void* nodes, size_t node_bytes, int node) noexcept nogil:
    """For an array of structs whose first field is the parent. A root is its own parent."""
    cdef int* own = parent_of(nodes, node_bytes, node)
    # Two steps reach most roots, and cost less than a mispredicted loop.
    cdef int root = parent_of(nodes, node_bytes, own[0])[0]
    cdef int* above = parent_of(nodes, node_bytes, root)
    while above[0] != root:
        root = above[0] = parent_of(nodes, node_bytes, above[0])[0]
        above = parent_of(nodes, node_bytes, root)
    own[0] = root
    return root


cdef inline int root_of(int* parents, int node) noexcept nogil:
    return root_among(parents, sizeof(int), node)
