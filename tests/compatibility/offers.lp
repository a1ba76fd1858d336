\ Twelve made-up customers get at most one offer each, within a budget and the staff's hours.
\ Each customer is a block. The rows budget and hours link the blocks.
Maximize
 gain:
   + 10 ana_voucher + 26 ana_discount + 43 ana_visit
   + 18 ben_voucher + 24 ben_discount + 41 ben_visit
   + 15 cho_voucher + 23 cho_discount + 35 cho_visit
   + 11 dev_voucher + 20 dev_discount + 44 dev_visit
   + 18 eli_voucher + 40 eli_discount + 94 eli_visit
   + 18 fay_voucher + 33 fay_discount + 50 fay_visit
   + 18 gus_voucher + 37 gus_discount + 34 gus_visit
   + 12 hal_voucher + 23 hal_discount + 30 hal_visit
   + 18 ida_voucher + 37 ida_discount + 52 ida_visit
   + 19 jon_voucher + 26 jon_discount + 72 jon_visit
   + 15 kim_voucher + 42 kim_discount + 41 kim_visit
   + 11 lou_voucher + 15 lou_discount + 23 lou_visit
Subject To
 budget:
   + 5 ana_voucher + 13 ana_discount + 28 ana_visit
   + 6 ben_voucher + 11 ben_discount + 33 ben_visit
   + 6 cho_voucher + 16 cho_discount + 33 cho_visit
   + 6 dev_voucher + 15 dev_discount + 29 dev_visit
   + 5 eli_voucher + 16 eli_discount + 31 eli_visit
   + 6 fay_voucher + 13 fay_discount + 34 fay_visit
   + 4 gus_voucher + 10 gus_discount + 31 gus_visit
   + 6 hal_voucher + 16 hal_discount + 32 hal_visit
   + 7 ida_voucher + 14 ida_discount + 30 ida_visit
   + 9 jon_voucher + 14 jon_discount + 29 jon_visit
   + 7 kim_voucher + 14 kim_discount + 33 kim_visit
   + 7 lou_voucher + 10 lou_discount + 34 lou_visit
   <= 150
 hours:
   + 1 ana_voucher + 3 ana_visit
   + 1 ben_voucher + 3 ben_visit
   + 1 cho_voucher + 3 cho_visit
   + 1 dev_voucher + 3 dev_visit
   + 1 eli_voucher + 3 eli_visit
   + 1 fay_voucher + 3 fay_visit
   + 1 gus_voucher + 3 gus_visit
   + 1 hal_voucher + 3 hal_visit
   + 1 ida_voucher + 3 ida_visit
   + 1 jon_voucher + 3 jon_visit
   + 1 kim_voucher + 3 kim_visit
   + 1 lou_voucher + 3 lou_visit
   <= 10
 ana: ana_voucher + ana_discount + ana_visit <= 1
 ben: ben_voucher + ben_discount + ben_visit <= 1
 cho: cho_voucher + cho_discount + cho_visit <= 1
 dev: dev_voucher + dev_discount + dev_visit <= 1
 eli: eli_voucher + eli_discount + eli_visit <= 1
 fay: fay_voucher + fay_discount + fay_visit <= 1
 gus: gus_voucher + gus_discount + gus_visit <= 1
 hal: hal_voucher + hal_discount + hal_visit <= 1
 ida: ida_voucher + ida_discount + ida_visit <= 1
 jon: jon_voucher + jon_discount + jon_visit <= 1
 kim: kim_voucher + kim_discount + kim_visit <= 1
 lou: lou_voucher + lou_discount + lou_visit <= 1
Binary
 ana_voucher ana_discount ana_visit
 ben_voucher ben_discount ben_visit
 cho_voucher cho_discount cho_visit
 dev_voucher dev_discount dev_visit
 eli_voucher eli_discount eli_visit
 fay_voucher fay_discount fay_visit
 gus_voucher gus_discount gus_visit
 hal_voucher hal_discount hal_visit
 ida_voucher ida_discount ida_visit
 jon_voucher jon_discount jon_visit
 kim_voucher kim_discount kim_visit
 lou_voucher lou_discount lou_visit
End
