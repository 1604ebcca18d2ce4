"""The posterior method of Lukin and Sukhoruchenkov (2010), for any structure."""
