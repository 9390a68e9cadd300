"""The sizes of a figure's pages, in millimetres. The configuration reads them without loading Matplotlib."""

WIDTH_MM, HEIGHT_MM = 183, 230  # the full width of a page of two columns, and a height that leaves room for a caption
WIDTHS_MM, HEIGHTS_MM = (80, 500), (100, 5000)  # the least width is that of a narrow column
