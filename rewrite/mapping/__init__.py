"""A program over classes and properties to SQL over the tables that a mapping describes.

After Calvanese et al., *Ontop: Answering SPARQL Queries over Relational Databases* (2017).

    model + catalog → bind → branches → unfold (join, contain, pack) → write_select
"""
